read(x);
found := 0;
if x = 7 then
  found := true
else
  skip;
write(found)
