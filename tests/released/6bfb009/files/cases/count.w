i := 3;
while 1 <= i do (
  write(i); write(' ');
  i := i - 1
)
