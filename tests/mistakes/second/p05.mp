program distance;
var km: float;
begin
  readln(km);
  writeln(km * 0.62)
end.
