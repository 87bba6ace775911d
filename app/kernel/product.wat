;; Multiplies matrices of float32 with SIMD, in Python's memory. Pyodide's NumPy has no BLAS.
;; `npm run kernel` assembles this into product.wasm.
(module
  (import "python" "memory" (memory 1))

  ;; Four rows by eight columns of the result. Sums run in order, as einsum's do.
  ;; $a, $b and $out are addresses; $row1 and $stride are the bytes in a row of $a and of $b.
  (func $tile (param $a i32) (param $b i32) (param $out i32) (param $row1 i32) (param $stride i32)
    (local $row2 i32) (local $row3 i32) (local $end i32)
    (local $factor v128) (local $low v128) (local $high v128)
    (local $low0 v128) (local $low1 v128) (local $low2 v128) (local $low3 v128)
    (local $high0 v128) (local $high1 v128) (local $high2 v128) (local $high3 v128)
    (local.set $row2 (i32.mul (local.get $row1) (i32.const 2)))
    (local.set $row3 (i32.mul (local.get $row1) (i32.const 3)))
    (local.set $end (i32.add (local.get $a) (local.get $row1)))
    (loop $terms
      (local.set $low (v128.load (local.get $b)))
      (local.set $high (v128.load offset=16 (local.get $b)))
      (local.set $factor (v128.load32_splat (local.get $a)))
      (local.set $low0 (f32x4.add (local.get $low0) (f32x4.mul (local.get $factor) (local.get $low))))
      (local.set $high0 (f32x4.add (local.get $high0) (f32x4.mul (local.get $factor) (local.get $high))))
      (local.set $factor (v128.load32_splat (i32.add (local.get $a) (local.get $row1))))
      (local.set $low1 (f32x4.add (local.get $low1) (f32x4.mul (local.get $factor) (local.get $low))))
      (local.set $high1 (f32x4.add (local.get $high1) (f32x4.mul (local.get $factor) (local.get $high))))
      (local.set $factor (v128.load32_splat (i32.add (local.get $a) (local.get $row2))))
      (local.set $low2 (f32x4.add (local.get $low2) (f32x4.mul (local.get $factor) (local.get $low))))
      (local.set $high2 (f32x4.add (local.get $high2) (f32x4.mul (local.get $factor) (local.get $high))))
      (local.set $factor (v128.load32_splat (i32.add (local.get $a) (local.get $row3))))
      (local.set $low3 (f32x4.add (local.get $low3) (f32x4.mul (local.get $factor) (local.get $low))))
      (local.set $high3 (f32x4.add (local.get $high3) (f32x4.mul (local.get $factor) (local.get $high))))
      (local.set $b (i32.add (local.get $b) (local.get $stride)))
      (local.set $a (i32.add (local.get $a) (i32.const 4)))
      (br_if $terms (i32.ne (local.get $a) (local.get $end))))
    (v128.store (local.get $out) (local.get $low0))
    (v128.store offset=16 (local.get $out) (local.get $high0))
    (local.set $out (i32.add (local.get $out) (local.get $stride)))
    (v128.store (local.get $out) (local.get $low1))
    (v128.store offset=16 (local.get $out) (local.get $high1))
    (local.set $out (i32.add (local.get $out) (local.get $stride)))
    (v128.store (local.get $out) (local.get $low2))
    (v128.store offset=16 (local.get $out) (local.get $high2))
    (local.set $out (i32.add (local.get $out) (local.get $stride)))
    (v128.store (local.get $out) (local.get $low3))
    (v128.store offset=16 (local.get $out) (local.get $high3)))

  (func $least (param $first i32) (param $second i32) (result i32)
    (select (local.get $first) (local.get $second) (i32.lt_u (local.get $first) (local.get $second))))

  ;; $out = $a @ $b, all contiguous, with at least 4 rows, 1 term and 8 columns. The last tile in
  ;; each direction overlaps the one before it.
  (func (export "multiply")
    (param $a i32) (param $b i32) (param $out i32) (param $rows i32) (param $terms i32) (param $columns i32)
    (local $row i32) (local $offset i32) (local $rowBytes i32) (local $stride i32)
    (local.set $rowBytes (i32.mul (local.get $terms) (i32.const 4)))
    (local.set $stride (i32.mul (local.get $columns) (i32.const 4)))
    (loop $down
      (local.set $row (call $least (local.get $row) (i32.sub (local.get $rows) (i32.const 4))))
      (local.set $offset (i32.const 0))
      (loop $across
        (local.set $offset (call $least (local.get $offset) (i32.sub (local.get $stride) (i32.const 32))))
        (call $tile
          (i32.add (local.get $a) (i32.mul (local.get $row) (local.get $rowBytes)))
          (i32.add (local.get $b) (local.get $offset))
          (i32.add (i32.add (local.get $out) (local.get $offset)) (i32.mul (local.get $row) (local.get $stride)))
          (local.get $rowBytes)
          (local.get $stride))
        (local.set $offset (i32.add (local.get $offset) (i32.const 32)))
        (br_if $across (i32.lt_u (local.get $offset) (local.get $stride))))
      (local.set $row (i32.add (local.get $row) (i32.const 4)))
      (br_if $down (i32.lt_u (local.get $row) (local.get $rows))))))
