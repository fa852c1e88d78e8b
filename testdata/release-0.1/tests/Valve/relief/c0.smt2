; Valve::relief: pressure > 0 and pressure > 80 implies open
; Are there two tests, a and b, that form a unique-cause pair for condition 0?
;   condition 0: `pressure > 0`
;   condition 1: `pressure > 80`
;   condition 2: `open`
(set-logic ALL)

; Test a: what its conditions mean, and what is known of their terms.
; condition 0: `pressure > 0`
(declare-const |a: self.pressure is null| Bool)
(declare-const |a: self.pressure| Int)
(define-fun |a: condition 0 is true| () Bool (and (not |a: self.pressure is null|) (>= |a: self.pressure| 1)))
(define-fun |a: condition 0 is false| () Bool (and (not |a: self.pressure is null|) (< |a: self.pressure| 1)))
; condition 1: `pressure > 80`
(define-fun |a: condition 1 is true| () Bool (and (not |a: self.pressure is null|) (>= |a: self.pressure| 81)))
(define-fun |a: condition 1 is false| () Bool (and (not |a: self.pressure is null|) (< |a: self.pressure| 81)))
; condition 2: `open`
(declare-const |a: self.open is null| Bool)
(declare-const |a: self.open| Bool)
(define-fun |a: condition 2 is true| () Bool (and (not |a: self.open is null|) |a: self.open|))
(define-fun |a: condition 2 is false| () Bool (and (not |a: self.open is null|) (not |a: self.open|)))

; Test b: what its conditions mean, and what is known of their terms.
; condition 0: `pressure > 0`
(declare-const |b: self.pressure is null| Bool)
(declare-const |b: self.pressure| Int)
(define-fun |b: condition 0 is true| () Bool (and (not |b: self.pressure is null|) (>= |b: self.pressure| 1)))
(define-fun |b: condition 0 is false| () Bool (and (not |b: self.pressure is null|) (< |b: self.pressure| 1)))
; condition 1: `pressure > 80`
(define-fun |b: condition 1 is true| () Bool (and (not |b: self.pressure is null|) (>= |b: self.pressure| 81)))
(define-fun |b: condition 1 is false| () Bool (and (not |b: self.pressure is null|) (< |b: self.pressure| 81)))
; condition 2: `open`
(declare-const |b: self.open is null| Bool)
(declare-const |b: self.open| Bool)
(define-fun |b: condition 2 is true| () Bool (and (not |b: self.open is null|) |b: self.open|))
(define-fun |b: condition 2 is false| () Bool (and (not |b: self.open is null|) (not |b: self.open|)))

; The two tests are a pair.
(define-fun |pair: part 31| () Bool (or (and |a: condition 0 is true| |b: condition 0 is false|) (and |a: condition 0 is false| |b: condition 0 is true|)))
; condition 0 is true in one and false in the other
(assert |pair: part 31|)
; the other operand of `and` masks it in neither
(assert (and (not |a: condition 1 is false|) (not |b: condition 1 is false|)))
(define-fun |pair: part 42| () Bool (and |a: condition 0 is true| |a: condition 1 is true| (or |b: condition 0 is false| |b: condition 1 is false|)))
(define-fun |pair: part 44| () Bool (and |b: condition 0 is true| |b: condition 1 is true| (or |a: condition 0 is false| |a: condition 1 is false|)))
; the `and` above it is true in one and false in the other
(assert (or |pair: part 42| |pair: part 44|))
; the other operand of `implies` masks it in neither
(assert (and (not |a: condition 2 is true|) (not |b: condition 2 is true|)))
(define-fun |pair: part 58| () Bool (and |b: condition 0 is true| |b: condition 1 is true| |b: condition 2 is false| (or |a: condition 0 is false| |a: condition 1 is false| |a: condition 2 is true|)))
(define-fun |pair: part 60| () Bool (and |a: condition 0 is true| |a: condition 1 is true| |a: condition 2 is false| (or |b: condition 0 is false| |b: condition 1 is false| |b: condition 2 is true|)))
; the `implies` above it is true in one and false in the other
(assert (or |pair: part 58| |pair: part 60|))
(define-fun |pair: part 69| () Bool (or (and |a: condition 1 is true| |b: condition 1 is true|) (and (not |a: condition 1 is true|) (not |b: condition 1 is true|))))
(define-fun |pair: part 73| () Bool (or (and (not |a: condition 1 is false|) (not |b: condition 1 is false|)) (and |a: condition 1 is false| |b: condition 1 is false|)))
; condition 1 is the same in both
(assert (and |pair: part 69| |pair: part 73|))
(define-fun |pair: part 79| () Bool (or (and (not |a: condition 2 is true|) (not |b: condition 2 is true|)) (and |a: condition 2 is true| |b: condition 2 is true|)))
(define-fun |pair: part 85| () Bool (or (and |a: condition 2 is false| |b: condition 2 is false|) (and (not |a: condition 2 is false|) (not |b: condition 2 is false|))))
; condition 2 is the same in both
(assert (and |pair: part 79| |pair: part 85|))

(check-sat)
