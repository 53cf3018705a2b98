program table;
var row: integer;
begin
  for row = 1 to 10 do
    writeln(row, ' x 9 = ', row * 9)
end.
