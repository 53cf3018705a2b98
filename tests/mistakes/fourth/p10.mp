program menu;
var choice: integer;
begin
  repeat
    write('Choice: ');
    read(choice)
  while choice < 1;
  writeln(choice)
end.
