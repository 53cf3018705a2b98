read(temp);
if temp <= 0 then
  write('frost at ');
write(temp);
writeln
