read(x);
y := (x + 1) * (x - 1;
write(y);
writeln
