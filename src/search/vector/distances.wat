;; Distances from one vector to a batch of others, since a call costs as much as a distance.
;;
;; Memory starts with the batch: $count slots (i32), at least one. Their distances (f64) from the vector in slot $origin
;; go to $distances. Every vector is padded with zeros to $stride bytes, a multiple of 64, so no loop needs a tail.
(module
  (import "layout" "distances" (global $distances i32))
  (import "layout" "slotZero" (global $slotZero i32))
  (import "layout" "stride" (global $stride i32))
  (memory (export "memory") 1)

  ;; Touches the first eight cache lines of every vector, so that the processor waits for them all at once.
  ;; With shorter vectors it gets far enough ahead by itself.
  (func $prefetch (param $count i32)
    (local $b i32)
    (br_if 0 (i32.lt_u (global.get $stride) (i32.const 512)))
    (loop $batch
      (local.set $count (i32.sub (local.get $count) (i32.const 1)))
      (i32.mul (i32.load (i32.shl (local.get $count) (i32.const 2))) (global.get $stride))
      (local.set $b (i32.add (global.get $slotZero)))
      (drop (i32.load offset=0 (local.get $b))) (drop (i32.load offset=64 (local.get $b)))
      (drop (i32.load offset=128 (local.get $b))) (drop (i32.load offset=192 (local.get $b)))
      (drop (i32.load offset=256 (local.get $b))) (drop (i32.load offset=320 (local.get $b)))
      (drop (i32.load offset=384 (local.get $b))) (drop (i32.load offset=448 (local.get $b)))
      (br_if $batch (local.get $count))))

  ;; The sum of squared differences.
  (func (export "L2 FLOAT32") (param $origin i32) (param $count i32)
    (local $entry i32) (local $a i32) (local $b i32) (local $d v128) (local $sums v128)
    (call $prefetch (local.get $count))
    (local.set $origin (i32.add (global.get $slotZero) (i32.mul (local.get $origin) (global.get $stride))))
    (loop $batch
      (local.set $a (local.get $origin))
      (local.set $b (i32.add (global.get $slotZero) (i32.mul (i32.load (local.get $entry)) (global.get $stride))))
      (local.set $sums (v128.const f32x4 0 0 0 0))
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
        (local.set $b (i32.add (local.get $b) (i32.const 64)))
        (local.tee $a (i32.add (local.get $a) (i32.const 64)))
        (br_if $lines (i32.ne (i32.add (local.get $origin) (global.get $stride)))))
      (i32.add (global.get $distances) (i32.shl (local.get $entry) (i32.const 1)))
      (f32.add (f32x4.extract_lane 0 (local.get $sums)) (f32x4.extract_lane 1 (local.get $sums)))
      (f32.add (f32x4.extract_lane 2 (local.get $sums)))
      (f32.add (f32x4.extract_lane 3 (local.get $sums)))
      (f64.store (f64.promote_f32))
      (local.set $entry (i32.add (local.get $entry) (i32.const 4)))
      (br_if $batch (local.tee $count (i32.sub (local.get $count) (i32.const 1))))))

  ;; One minus the inner product.
  (func (export "IP FLOAT32") (param $origin i32) (param $count i32)
    (local $entry i32) (local $a i32) (local $b i32) (local $sums v128)
    (call $prefetch (local.get $count))
    (local.set $origin (i32.add (global.get $slotZero) (i32.mul (local.get $origin) (global.get $stride))))
    (loop $batch
      (local.set $a (local.get $origin))
      (local.set $b (i32.add (global.get $slotZero) (i32.mul (i32.load (local.get $entry)) (global.get $stride))))
      (local.set $sums (v128.const f32x4 0 0 0 0))
      (loop $lines
        (f32x4.mul (v128.load offset=0 (local.get $a)) (v128.load offset=0 (local.get $b)))
        (f32x4.add (f32x4.mul (v128.load offset=16 (local.get $a)) (v128.load offset=16 (local.get $b))))
        (f32x4.add (f32x4.mul (v128.load offset=32 (local.get $a)) (v128.load offset=32 (local.get $b))))
        (f32x4.add (f32x4.mul (v128.load offset=48 (local.get $a)) (v128.load offset=48 (local.get $b))))
        (local.set $sums (f32x4.add (local.get $sums)))
        (local.set $b (i32.add (local.get $b) (i32.const 64)))
        (local.tee $a (i32.add (local.get $a) (i32.const 64)))
        (br_if $lines (i32.ne (i32.add (local.get $origin) (global.get $stride)))))
      (i32.add (global.get $distances) (i32.shl (local.get $entry) (i32.const 1)))
      (f32.const 1)
      (f32.add (f32x4.extract_lane 0 (local.get $sums)) (f32x4.extract_lane 1 (local.get $sums)))
      (f32.add (f32x4.extract_lane 2 (local.get $sums)))
      (f32.add (f32x4.extract_lane 3 (local.get $sums)))
      (f64.store (f64.promote_f32 (f32.sub)))
      (local.set $entry (i32.add (local.get $entry) (i32.const 4)))
      (br_if $batch (local.tee $count (i32.sub (local.get $count) (i32.const 1))))))

  ;; FLOAT64 is rare enough for one plain loop to serve both formulas.
  (func (export "L2 FLOAT64") (param i32 i32) (call $float64 (local.get 0) (local.get 1) (i32.const 1)))
  (func (export "IP FLOAT64") (param i32 i32) (call $float64 (local.get 0) (local.get 1) (i32.const 0)))

  (func $float64 (param $origin i32) (param $count i32) (param $isL2 i32)
    (local $entry i32) (local $b i32) (local $at i32) (local $x v128) (local $y v128) (local $sums v128) (local $sum f64)
    (call $prefetch (local.get $count))
    (local.set $origin (i32.add (global.get $slotZero) (i32.mul (local.get $origin) (global.get $stride))))
    (loop $batch
      (local.set $b (i32.add (global.get $slotZero) (i32.mul (i32.load (local.get $entry)) (global.get $stride))))
      (local.set $at (i32.const 0))
      (local.set $sums (v128.const f64x2 0 0))
      (loop $pairs
        (local.set $x (v128.load (i32.add (local.get $origin) (local.get $at))))
        (local.set $y (v128.load (i32.add (local.get $b) (local.get $at))))
        (if (local.get $isL2) (then (local.set $x (local.tee $y (f64x2.sub (local.get $x) (local.get $y))))))
        (local.set $sums (f64x2.add (local.get $sums) (f64x2.mul (local.get $x) (local.get $y))))
        (br_if $pairs (i32.ne (local.tee $at (i32.add (local.get $at) (i32.const 16))) (global.get $stride))))
      (local.set $sum (f64.add (f64x2.extract_lane 0 (local.get $sums)) (f64x2.extract_lane 1 (local.get $sums))))
      (f64.store (i32.add (global.get $distances) (i32.shl (local.get $entry) (i32.const 1)))
        (select (local.get $sum) (f64.sub (f64.const 1) (local.get $sum)) (local.get $isL2)))
      (local.set $entry (i32.add (local.get $entry) (i32.const 4)))
      (br_if $batch (local.tee $count (i32.sub (local.get $count) (i32.const 1)))))))
