program adding;
procedure add(a, b: integer);
var sum: integer;
begin
  sum := a + b
end;
begin
  add(2, 3);
  writeln(sum)
end.
