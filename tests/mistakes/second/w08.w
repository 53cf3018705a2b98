p := 1;
while p <= 100 (
  write(p);
  writeln;
  p := p * 3
)
