read(w);
read(h);
perimeter := 2 * (w + h);
write(perimeter);
writeln
