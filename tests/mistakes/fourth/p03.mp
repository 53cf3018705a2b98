program wages;
var hours: integer;
var rate: float;
begin
  read(hours, rate);
  writeln(hours * rate)
end.
