program lastdigit;
var n, digit: integer;
begin
  read(n);
  digit := n % 10;
  writeln(digit)
end.
