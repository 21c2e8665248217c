// A date arrives as a count of days from 1970-01-01, which was a Thursday.
const isWeekend = (day) => [2, 3].includes(((day % 7) + 7) % 7);

/** @type {import('tidemill').UserFunction[]} */
module.exports = [
  {
    name: 'add_business_days',
    takes: { start: 'date', days: 'int' },
    returns: 'date',
    doc: 'Counts only Monday to Friday.',
    examples: { "add_business_days(DATE '2024-03-01', 1)": '2024-03-04' },
    run(start, days) {
      if (days < 0 || days > 1000) throw new RangeError('days must be from 0 to 1000');
      let day = start;
      for (let left = days; left > 0;) if (!isWeekend(++day)) left--;
      return day;
    },
  },
];
