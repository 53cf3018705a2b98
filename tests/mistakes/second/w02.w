i := 1;
while i <= 5 do (
  write(i * 7);
  writeln;
  i := i + 1;
)
