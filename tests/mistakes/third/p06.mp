program squares;
var i: integer;
begin
  for i := 1 to 6 do
  begin
    writeln(i * i);
    i := i + 1
  end
end.
