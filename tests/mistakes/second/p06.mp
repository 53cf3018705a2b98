program room;
function area(w, h: integer): integer;
begin
  area := w * h
end;
begin
  writeln(area(3))
end.
