program exam;
var mark: integer;
begin
  read(mark);
  if mark >= 40:
    writeln('pass')
  else
    writeln('fail')
end.
