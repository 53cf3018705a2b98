program total;
var i, sum: integer;
begin
  sum := 0;
  { add the first twenty numbers }
  for i := 1 to 20 do
    sum := sum + i;
  end;
  writeln(sum)
end.
