program boxes;
procedure frame(text: string);
begin
  line;
  writeln(text)
end;
procedure line;
begin
  writeln('--------')
end;
begin
  frame('Hi')
end.
