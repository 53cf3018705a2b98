program receipt;
procedure show(item: string, price: float);
begin
  writeln(item, ': ', price)
end;
begin
  show('tea', 1.5)
end.
