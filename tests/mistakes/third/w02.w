a := 0;
b := 1;
while a <= 50 do (
  write(a);
  writeln;
  next := a + b
  a := b;
  b := next
)
