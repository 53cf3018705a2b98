program tile;
var side, area: integer;
begin
  read(side);
  area := side ** 2;
  writeln(area)
end.
