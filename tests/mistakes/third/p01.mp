program halves;
var n: integer;
begin
  read(n);
  while n > 1 do
  begin
    writeln(n);
    n := n div 2;
  writeln('done')
end.
