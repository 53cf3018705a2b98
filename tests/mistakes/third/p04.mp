program halving;
function half(x: float);
begin
  half := x / 2
end;
begin
  writeln(half(9.0))
end.
