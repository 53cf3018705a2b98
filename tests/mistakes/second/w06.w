read(n);
sum := 0;
while 1 <= n do {
  sum := sum + n;
  n := n - 1
};
write(sum)
