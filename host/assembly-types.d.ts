// Lets the host import the files of constants that it shares with assembly/.
type u32 = number;
type f64 = number;
type usize = number;
