(* A schedule lists its jobs, each with its machine, its start and its end. *)
Record slot := Slot { job_in : job; machine : nat; starts : R; ends : R }.
Definition schedule := list slot.
Definition jobs_of (s : schedule) := map job_in s.

(* [past] holds the slots so far, the latest first. Machines count from 0, and positions from 1. *)
Definition on i (past : schedule) := filter (fun x => Nat.eqb (machine x) i) past.
Definition free past i := hd 0 (map ends (on i past)).
Definition position past i := S (length (on i past)).

Fixpoint feasible (machines : nat) (past s : schedule) : Prop :=
  match s with
  | [] => True
  | Slot j i start stop as x :: rest =>
      (i < machines)%nat /\ free past i <= start /\ release j <= start /\
      stop = finish j start (position past i) /\ feasible machines (x :: past) rest
  end.

(* A run of a rule fills the machine that is free first, the lowest of several. Each job is one
   that it may pick, and starts when the rule says. *)
Fixpoint run machines (may_pick : nat -> job -> list job -> R -> Prop) (begins : job -> R -> R)
    (past s : schedule) : Prop :=
  match s with
  | [] => True
  | Slot j i start _ as x :: rest => let now := free past i in
      Forall (fun k => now <= free past k) (seq 0 machines) /\
      Forall (fun k => now < free past k) (seq 0 i) /\
      may_pick (position past i) j (jobs_of rest) now /\ start = begins j now /\
      run machines may_pick begins (x :: past) rest
  end.
