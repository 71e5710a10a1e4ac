;; Takes out of a batch the vectors that their sketches prove to be too far, or estimates their distances. `Sketches`
;; explains the arithmetic.
;;
;; A row is a code (i8) for each dimension, and then the vector's scale, allowance and square (f32) and four spare bytes.
;; The origin has a code (i16) for each dimension too. Both are padded with zeros to a multiple of 16 codes.
(module
  (import "space" "memory" (memory 1))
  (import "space" "distances" (global $distances i32))
  (import "sketches" "rowBytes" (global $rowBytes i32))

  (global $origin (mut i32) (i32.const 0))
  (global $rows (mut i32) (i32.const 0))
  (global $base (mut f32) (f32.const 0))
  (global $gain (mut f32) (f32.const 0))

  (func (export "aim") (param $origin i32) (param $rows i32) (param $base f32) (param $gain f32)
    (global.set $origin (local.get $origin))
    (global.set $rows (local.get $rows))
    (global.set $base (local.get $base))
    (global.set $gain (local.get $gain)))

  ;; Takes the codes of the row at this address for the origin's.
  (func (export "widen") (param $row i32)
    (local $at i32)
    (loop $codes
      (i32.add (global.get $origin) (i32.shl (local.get $at) (i32.const 1)))
      (v128.store (v128.load8x8_s (i32.add (local.get $row) (local.get $at))))
      (local.tee $at (i32.add (local.get $at) (i32.const 8)))
      (br_if $codes (i32.ne (i32.sub (global.get $rowBytes) (i32.const 16))))))

  ;; Keeps those of the $count slots, at least one, that may lie within $bound. Returns how many they are.
  (func (export "screen") (param $count i32) (param $bound f64) (result i32)
    (call $touch (i32.shl (local.get $count) (i32.const 2)))
    (call $screen (local.get $count) (local.get $bound) (i32.const 0)))

  ;; The same for the slots from $first on. The processor reads ahead in those by itself.
  (func (export "screenFrom") (param $first i32) (param $count i32) (param $bound f64) (result i32)
    (local $entry i32) (local $slots v128)
    (local.set $slots (i32x4.add (i32x4.splat (local.get $first)) (v128.const i32x4 0 1 2 3)))
    (loop $batch
      (v128.store (i32.shl (local.get $entry) (i32.const 2)) (local.get $slots))
      (local.set $slots (i32x4.add (local.get $slots) (v128.const i32x4 4 4 4 4)))
      (br_if $batch (i32.lt_u (local.tee $entry (i32.add (local.get $entry) (i32.const 4))) (local.get $count))))
    (call $screen (local.get $count) (local.get $bound) (i32.const 0)))

  ;; Puts estimates where distances.wat would put the distances.
  (func (export "estimate") (param $count i32)
    (call $touch (i32.shl (local.get $count) (i32.const 2)))
    (drop (call $screen (local.get $count) (f64.const inf) (i32.const 1))))

  ;; It takes four rows at a time, which share the reads of the origin and the arithmetic of the floor.
  (func $screen (param $count i32) (param $bound f64) (param $estimates i32) (result i32)
    (local $entry i32) (local $end i32) (local $kept i32) (local $far i32) (local $at i32) (local $last i32)
    (local $rows i32) (local $rowBytes i32) (local $r0 i32) (local $r1 i32) (local $r2 i32) (local $r3 i32)
    (local $allowances v128)
    (local $x v128) (local $y v128) (local $s0 v128) (local $s1 v128) (local $s2 v128) (local $s3 v128)
    (local.set $rows (global.get $rows))
    (local.set $rowBytes (global.get $rowBytes))
    (local.set $last (i32.add (global.get $origin) (i32.shl (i32.sub (local.get $rowBytes) (i32.const 16)) (i32.const 1))))
    (local.set $end (i32.shl (local.get $count) (i32.const 2)))
    ;; The last four are filled up with the first slot.
    (v128.store (local.get $end) (v128.load32_splat (i32.const 0)))
    (loop $batch
      (local.set $r0 (i32.add (local.get $rows) (i32.mul (i32.load offset=0 (local.get $entry)) (local.get $rowBytes))))
      (local.set $r1 (i32.add (local.get $rows) (i32.mul (i32.load offset=4 (local.get $entry)) (local.get $rowBytes))))
      (local.set $r2 (i32.add (local.get $rows) (i32.mul (i32.load offset=8 (local.get $entry)) (local.get $rowBytes))))
      (local.set $r3 (i32.add (local.get $rows) (i32.mul (i32.load offset=12 (local.get $entry)) (local.get $rowBytes))))
      (local.set $s0 (local.tee $s1 (local.tee $s2 (local.tee $s3 (v128.const i32x4 0 0 0 0)))))
      (local.set $at (global.get $origin))
      (loop $codes
        (local.set $x (v128.load (local.get $at)))
        (local.set $y (v128.load offset=16 (local.get $at)))
        (i32x4.dot_i16x8_s (local.get $x) (v128.load8x8_s (local.get $r0)))
        (i32x4.dot_i16x8_s (local.get $y) (v128.load8x8_s offset=8 (local.get $r0)))
        (local.set $s0 (i32x4.add (i32x4.add) (local.get $s0)))
        (local.set $r0 (i32.add (local.get $r0) (i32.const 16)))
        (i32x4.dot_i16x8_s (local.get $x) (v128.load8x8_s (local.get $r1)))
        (i32x4.dot_i16x8_s (local.get $y) (v128.load8x8_s offset=8 (local.get $r1)))
        (local.set $s1 (i32x4.add (i32x4.add) (local.get $s1)))
        (local.set $r1 (i32.add (local.get $r1) (i32.const 16)))
        (i32x4.dot_i16x8_s (local.get $x) (v128.load8x8_s (local.get $r2)))
        (i32x4.dot_i16x8_s (local.get $y) (v128.load8x8_s offset=8 (local.get $r2)))
        (local.set $s2 (i32x4.add (i32x4.add) (local.get $s2)))
        (local.set $r2 (i32.add (local.get $r2) (i32.const 16)))
        (i32x4.dot_i16x8_s (local.get $x) (v128.load8x8_s (local.get $r3)))
        (i32x4.dot_i16x8_s (local.get $y) (v128.load8x8_s offset=8 (local.get $r3)))
        (local.set $s3 (i32x4.add (i32x4.add) (local.get $s3)))
        (local.set $r3 (i32.add (local.get $r3) (i32.const 16)))
        (br_if $codes (i32.ne (local.tee $at (i32.add (local.get $at) (i32.const 32))) (local.get $last))))
      ;; Each lane of $x gets the total of one row's sums.
      (i8x16.shuffle 0 1 2 3 16 17 18 19 4 5 6 7 20 21 22 23 (local.get $s0) (local.get $s1))
      (i8x16.shuffle 8 9 10 11 24 25 26 27 12 13 14 15 28 29 30 31 (local.get $s0) (local.get $s1))
      (local.set $x (i32x4.add))
      (i8x16.shuffle 0 1 2 3 16 17 18 19 4 5 6 7 20 21 22 23 (local.get $s2) (local.get $s3))
      (i8x16.shuffle 8 9 10 11 24 25 26 27 12 13 14 15 28 29 30 31 (local.get $s2) (local.get $s3))
      (local.set $y (i32x4.add))
      (i8x16.shuffle 0 1 2 3 4 5 6 7 16 17 18 19 20 21 22 23 (local.get $x) (local.get $y))
      (i8x16.shuffle 8 9 10 11 12 13 14 15 24 25 26 27 28 29 30 31 (local.get $x) (local.get $y))
      (local.set $x (f32x4.convert_i32x4_s (i32x4.add)))
      ;; The rows' scales and allowances, in pairs.
      (i8x16.shuffle 0 1 2 3 16 17 18 19 4 5 6 7 20 21 22 23 (v128.load (local.get $r0)) (v128.load (local.get $r1)))
      (local.set $s0)
      (i8x16.shuffle 0 1 2 3 16 17 18 19 4 5 6 7 20 21 22 23 (v128.load (local.get $r2)) (v128.load (local.get $r3)))
      (local.set $s1)
      (i8x16.shuffle 0 1 2 3 4 5 6 7 16 17 18 19 20 21 22 23 (local.get $s0) (local.get $s1))
      (local.set $x (f32x4.mul (local.get $x)))
      (i8x16.shuffle 8 9 10 11 12 13 14 15 24 25 26 27 28 29 30 31 (local.get $s0) (local.get $s1))
      (local.set $allowances)
      (i8x16.shuffle 8 9 10 11 24 25 26 27 12 13 14 15 28 29 30 31 (v128.load (local.get $r0)) (v128.load (local.get $r1)))
      (i8x16.shuffle 8 9 10 11 24 25 26 27 12 13 14 15 28 29 30 31 (v128.load (local.get $r2)) (v128.load (local.get $r3)))
      (i8x16.shuffle 0 1 2 3 4 5 6 7 16 17 18 19 20 21 22 23)
      (local.set $y (f32x4.add (f32x4.splat (global.get $base))))
      (if (local.get $estimates)
        (then
          ;; The estimate: square + base - gain × scale × product.
          (local.set $x (f32x4.sub (local.get $y) (f32x4.mul (local.get $x) (f32x4.splat (global.get $gain)))))
          (local.set $at (i32.add (global.get $distances) (i32.shl (local.get $entry) (i32.const 1))))
          (v128.store (local.get $at) (f64x2.promote_low_f32x4 (local.get $x)))
          (local.set $x (i8x16.shuffle 8 9 10 11 12 13 14 15 8 9 10 11 12 13 14 15 (local.get $x) (local.get $x)))
          (v128.store offset=16 (local.get $at) (f64x2.promote_low_f32x4 (local.get $x))))
        (else
          ;; The floor: square + base - gain (scale × product + allowance). One that is NaN rules nothing out.
          (local.set $x (f32x4.mul (f32x4.add (local.get $x) (local.get $allowances)) (f32x4.splat (global.get $gain))))
          (f32x4.gt (f32x4.sub (local.get $y) (local.get $x)) (f32x4.splat (f32.demote_f64 (local.get $bound))))
          (if (i32.ne (local.tee $far (i32x4.bitmask)) (i32.const 15))
            (then (local.set $kept (call $keep (local.get $entry) (local.get $end) (local.get $far) (local.get $kept)))))))
      (br_if $batch (i32.lt_u (local.tee $entry (i32.add (local.get $entry) (i32.const 16))) (local.get $end))))
    (i32.shr_u (local.get $kept) (i32.const 2)))

  ;; Touches the beginning of every row, so that the processor waits for them all at once.
  (func $touch (param $end i32)
    (local $entry i32) (local $row i32)
    (loop $batch
      (local.set $row (i32.add (global.get $rows) (i32.mul (i32.load (local.get $entry)) (global.get $rowBytes))))
      (drop (i32.load (local.get $row)))
      (drop (i32.load offset=64 (local.get $row)))
      (drop (i32.load offset=128 (local.get $row)))
      (br_if $batch (i32.ne (local.tee $entry (i32.add (local.get $entry) (i32.const 4))) (local.get $end)))))

  ;; Moves those of the four slots at $entry that have no bit in $far to the address $kept, and returns the next one.
  (func $keep (param $entry i32) (param $end i32) (param $far i32) (param $kept i32) (result i32)
    (loop $lanes
      (i32.store (local.get $kept) (i32.load (local.get $entry)))
      (i32.shl (i32.eqz (i32.and (local.get $far) (i32.const 1))) (i32.const 2))
      (local.set $kept (i32.add (local.get $kept)))
      (local.set $far (i32.shr_u (local.get $far) (i32.const 1)))
      (local.set $entry (i32.add (local.get $entry) (i32.const 4)))
      (i32.ne (i32.and (local.get $entry) (i32.const 15)) (i32.const 0))
      (br_if $lanes (i32.and (i32.lt_u (local.get $entry) (local.get $end)))))
    (local.get $kept)))
