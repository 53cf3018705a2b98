program circle;
var
  float radius;
begin
  read(radius);
  writeln(2 * 3.14 * radius)
end.
