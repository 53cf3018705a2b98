read(n);
twice = n + n;
write(twice);
writeln
