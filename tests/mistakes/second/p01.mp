program greet;
var name: string;
begin
  read(name);
  writeln('Hello, ', name)
end
