{Prints a triangle of products with as many rows as it is told.}
read(rows);
row := 1;
while row <= rows do (
  column := 1;
  while column <= row do (
    if row * column <= 9 then write('  ') else write(' ');
    write(row * column);
    column := column + 1
  );
  writeln;
  row := row + 1
)
