count := 0;
read(x);
while x != 0 do (
  count := count + 1;
  read(x)
);
write(count)
