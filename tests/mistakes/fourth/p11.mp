program discount;
var price: float;
begin
  read(price);
  { take ten per cent off
  price := price * 0.9;
  writeln(price)
end.
