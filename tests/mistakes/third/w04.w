read(mark);
if 0 <= mark && mark <= 100 then
  write('valid')
else
  write('invalid');
writeln
