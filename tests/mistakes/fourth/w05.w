read(r);
// three is close enough to pi
area := 3 * r * r;
write(area);
writeln
