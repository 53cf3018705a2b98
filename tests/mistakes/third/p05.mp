program points;
var score: integer;
procedure bump(var n: integer);
begin
  n := n + 1
end;
begin
  score := 5;
  bump(5);
  writeln(score)
end.
