int steps;
read(steps);
write(steps * 75);
write(' cm');
writeln
