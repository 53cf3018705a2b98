program weather;
var degrees: integer;
begin
  read(degrees);
  if degrees < 5 then
    writeln('It's too cold')
end.
