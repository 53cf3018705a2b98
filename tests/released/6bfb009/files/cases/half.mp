program half;
var x: float;
begin
  read(x);
  writeln(x / 2.0)
end.
