program teen;
var age: integer;
begin
  read(age);
  if age >= 13 and age <= 19 then
    writeln('teenager')
end.
