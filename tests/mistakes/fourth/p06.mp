program biggest;
function larger(a, b: integer): integer;
var m: integer;
begin
  if a > b then
    m := a
  else
    m := b
end;
begin
  writeln(larger(3, 8))
end.
