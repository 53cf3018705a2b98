read(pin);
if pin == 1234 then
  write('open')
else
  write('locked');
writeln
