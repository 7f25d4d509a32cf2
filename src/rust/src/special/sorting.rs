//! A stable sort by one number. Each use of the library's own adds 6 kB of code, which only a long or hot list repays.

fn order(keys: Vec<f64>) -> Vec<usize> {
    let mut places: Vec<usize> = (0..keys.len()).collect();
    places.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
    places
}

pub fn sort_by_number<T>(items: &mut [T], key: impl Fn(&T) -> f64) {
    let mut sources = order(items.iter().map(key).collect());
    for start in 0..items.len() {
        let mut place = start;
        // Each cycle of the permutation is followed once, and its places are marked as done.
        while sources[place] != start {
            let source = std::mem::replace(&mut sources[place], place);
            items.swap(place, source);
            place = source;
        }
        sources[place] = place;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_the_order_of_a_stable_sort() {
        for count in 0..60 {
            let mut items: Vec<(f64, u32)> = (0..count).map(|i| (f64::from((i * i * 7 + count) % 11), i)).collect();
            let mut expected = items.clone();
            expected.sort_by(|a, b| a.0.total_cmp(&b.0));
            sort_by_number(&mut items, |item| item.0);
            assert_eq!(items, expected);
        }
    }
}
