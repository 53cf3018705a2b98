read(stock);
If stock = 0 then
  write('sold out')
else
  write(stock);
writeln
