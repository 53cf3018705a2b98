program cubes;
function cube(x: integer): integer;
begin
  return x * x * x
end;
begin
  writeln(cube(4))
end.
