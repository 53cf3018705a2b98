lives := 3;
while lives do (
  write('again');
  writeln;
  lives := lives - 1
)
