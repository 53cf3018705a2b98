read(x);
if 0 <= x then
  sign := 1
else
  sign := -1;
write(sign * x);
writeln
