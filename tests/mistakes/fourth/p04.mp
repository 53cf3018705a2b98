program launch;
var t: integer;
begin
  for t := 10 to 1 do
    writeln(t);
  writeln('go')
end.
