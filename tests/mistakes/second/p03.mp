program dozen;
var boxes: int;
begin
  read(boxes);
  writeln(boxes * 12)
end.
