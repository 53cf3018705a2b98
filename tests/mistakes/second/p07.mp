program calendar;
var year: integer;
begin
  year := '2024';
  writeln(year + 1)
end.
