read(a);
read(b);
if (a <= b)
  low := a
else
  low := b;
write(low)
