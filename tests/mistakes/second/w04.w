read(n);
k := 0;
while k < n do (
  write('*');
  k := k + 1
);
writeln
