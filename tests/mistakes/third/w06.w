t := 10;
while 1 <= t do begin
  write(t);
  writeln;
  t := t - 1
end;
write('lift off')
