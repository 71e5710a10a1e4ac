;; Distances between vectors that lie in this module's memory.
;; Every vector takes $stride bytes: a multiple of 64, padded with zeros, so that no loop needs a tail.
(module
  (import "space" "stride" (global $stride i32))
  (import "space" "formula" (global $formula i32)) ;; a position in $formulas
  (memory (export "memory") 1)

  ;; Takes two addresses and a bound. The result is exact up to the bound; beyond it, it is only known to be beyond.
  (type $distance (func (param i32 i32 f64) (result f64)))
  (table $formulas funcref (elem $l2_f32 $ip_f32 $l2_f64 $ip_f64))

  (func (export "distance") (param $a i32) (param $b i32) (param $bound f64) (result f64)
    (call_indirect (type $distance) (local.get $a) (local.get $b) (local.get $bound) (global.get $formula)))

  ;; The address of the first vector from $at that is not beyond $bound from $origin, or else $end.
  (func (export "seek") (param $origin i32) (param $at i32) (param $end i32) (param $bound f64) (result i32)
    (block $found
      (loop $vectors
        (br_if $found (i32.eq (local.get $at) (local.get $end)))
        (call_indirect (type $distance) (local.get $origin) (local.get $at) (local.get $bound) (global.get $formula))
        (br_if $found (i32.eqz (f64.gt (local.get $bound))))
        (local.set $at (i32.add (local.get $at) (global.get $stride)))
        (br $vectors)))
    (local.get $at))

  ;; The sum of squared differences. It only grows, so it is given up once a block of 256 bytes takes it past $bound.
  (func $l2_f32 (param $a i32) (param $b i32) (param $bound f64) (result f64)
    (local $left i32) (local $d v128) (local $sums v128) (local $total f64)
    (local.set $left (global.get $stride))
    (loop $blocks
      (loop $lines
        (local.tee $d (f32x4.sub (v128.load offset=0 (local.get $a)) (v128.load offset=0 (local.get $b))))
        (f32x4.mul (local.get $d))
        (local.tee $d (f32x4.sub (v128.load offset=16 (local.get $a)) (v128.load offset=16 (local.get $b))))
        (f32x4.add (f32x4.mul (local.get $d)))
        (local.tee $d (f32x4.sub (v128.load offset=32 (local.get $a)) (v128.load offset=32 (local.get $b))))
        (f32x4.add (f32x4.mul (local.get $d)))
        (local.tee $d (f32x4.sub (v128.load offset=48 (local.get $a)) (v128.load offset=48 (local.get $b))))
        (f32x4.add (f32x4.mul (local.get $d)))
        (local.set $sums (f32x4.add (local.get $sums)))
        (local.set $a (i32.add (local.get $a) (i32.const 64)))
        (local.set $b (i32.add (local.get $b) (i32.const 64)))
        (local.tee $left (i32.sub (local.get $left) (i32.const 64)))
        (br_if $lines (i32.and (i32.const 255))))
      (f32.add (f32x4.extract_lane 0 (local.get $sums)) (f32x4.extract_lane 1 (local.get $sums)))
      (f32.add (f32x4.extract_lane 2 (local.get $sums)))
      (f32.add (f32x4.extract_lane 3 (local.get $sums)))
      (local.set $total (f64.promote_f32))
      (if (local.get $left) (then (br_if $blocks (f64.le (local.get $total) (local.get $bound))))))
    (local.get $total))

  ;; One minus the inner product.
  (func $ip_f32 (param $a i32) (param $b i32) (param $bound f64) (result f64)
    (local $left i32) (local $sums v128)
    (local.set $left (global.get $stride))
    (loop $lines
      (f32x4.mul (v128.load offset=0 (local.get $a)) (v128.load offset=0 (local.get $b)))
      (f32x4.add (f32x4.mul (v128.load offset=16 (local.get $a)) (v128.load offset=16 (local.get $b))))
      (f32x4.add (f32x4.mul (v128.load offset=32 (local.get $a)) (v128.load offset=32 (local.get $b))))
      (f32x4.add (f32x4.mul (v128.load offset=48 (local.get $a)) (v128.load offset=48 (local.get $b))))
      (local.set $sums (f32x4.add (local.get $sums)))
      (local.set $a (i32.add (local.get $a) (i32.const 64)))
      (local.set $b (i32.add (local.get $b) (i32.const 64)))
      (br_if $lines (local.tee $left (i32.sub (local.get $left) (i32.const 64)))))
    (f32.const 1)
    (f32.add (f32x4.extract_lane 0 (local.get $sums)) (f32x4.extract_lane 1 (local.get $sums)))
    (f32.add (f32x4.extract_lane 2 (local.get $sums)))
    (f32.add (f32x4.extract_lane 3 (local.get $sums)))
    (f64.promote_f32 (f32.sub)))

  ;; The same two for FLOAT64, which is rare enough to go without unrolling.
  (func $l2_f64 (param $a i32) (param $b i32) (param $bound f64) (result f64)
    (local $at i32) (local $d v128) (local $sums v128)
    (loop $pairs
      (v128.load (i32.add (local.get $a) (local.get $at)))
      (v128.load (i32.add (local.get $b) (local.get $at)))
      (local.set $d (f64x2.sub))
      (local.set $sums (f64x2.add (local.get $sums) (f64x2.mul (local.get $d) (local.get $d))))
      (br_if $pairs (i32.ne (local.tee $at (i32.add (local.get $at) (i32.const 16))) (global.get $stride))))
    (f64.add (f64x2.extract_lane 0 (local.get $sums)) (f64x2.extract_lane 1 (local.get $sums))))

  (func $ip_f64 (param $a i32) (param $b i32) (param $bound f64) (result f64)
    (local $at i32) (local $sums v128)
    (loop $pairs
      (v128.load (i32.add (local.get $a) (local.get $at)))
      (v128.load (i32.add (local.get $b) (local.get $at)))
      (local.set $sums (f64x2.add (f64x2.mul) (local.get $sums)))
      (br_if $pairs (i32.ne (local.tee $at (i32.add (local.get $at) (i32.const 16))) (global.get $stride))))
    (f64.const 1)
    (f64.sub (f64.add (f64x2.extract_lane 0 (local.get $sums)) (f64x2.extract_lane 1 (local.get $sums))))))
