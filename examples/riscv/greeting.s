# ChocoPy's Venus: the number of a system call goes in a0, and its argument in a1.
.equiv @print_string, 4
.equiv @exit, 10

.data
$greeting:
  .string "Hello\n"

.text
  la a1, $greeting
  li a0, @print_string
  ecall
  li a0, @exit
  ecall
