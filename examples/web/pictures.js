/* Drawing on a canvas: curves, bars and images over labelled axes. */
/* exported axes, drawCurve, drawBars, drawImage */
'use strict';

/* Clears a canvas and draws its axes. Each is {name, low, high}, and with `log` holds exponents of ten. */
function axes(canvas, across, up) {
  const width = canvas.clientWidth, height = canvas.clientHeight, pen = canvas.getContext('2d');
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  const box = {left: 42, top: 8, width: width - 52, height: height - 28};
  const x = value => box.left + box.width * (value - across.low) / (across.high - across.low);
  const y = value => box.top + box.height * (up.high - value) / (up.high - up.low);
  pen.font = '12px system-ui, sans-serif';
  pen.fillStyle = '#414b5c';
  pen.textBaseline = 'middle';
  pen.textAlign = 'right';
  for (const tick of ticks(up)) {
    pen.fillText(up.log ? `1e${tick}` : tick, box.left - 4, y(tick));
  }
  pen.fillText(across.name, width, height - 8);
  pen.fillText(up.name || '', 10, box.top + box.height / 2);
  pen.textAlign = 'center';
  for (const tick of ticks(across).filter(value => x(value) < width - 22 - 5 * across.name.length)) {
    pen.fillText(tick, x(tick), height - 8);
  }
  pen.strokeStyle = '#aab2c0';
  pen.strokeRect(box.left, box.top, box.width, box.height);
  pen.rect(box.left, box.top, box.width, box.height);
  pen.clip();
  return {pen, box, x, y};
}

function ticks({low, high}) {
  const gap = [1, 2, 5, 10, 20].find(size => (high - low) / size <= 6) || 50, list = [];
  for (let tick = Math.ceil(low / gap) * gap; tick <= high; tick += gap) {
    list.push(tick + 0);
  }
  return list;
}

function drawCurve({pen, x, y}, points, colour, dashed) {
  pen.beginPath();
  points.forEach(([across, up]) => pen.lineTo(x(across), y(up)));
  pen.setLineDash(dashed ? [6, 4] : []);
  pen.strokeStyle = colour;
  pen.lineWidth = 1.6;
  pen.stroke();
}

function drawBars({pen, box, x, y}, bars) {
  for (const {at, height, colour} of bars) {
    pen.fillStyle = colour;
    pen.fillRect(x(at - 0.4), y(height), x(0.8) - x(0), box.top + box.height - y(height) + 999);
  }
}

/* `values` has the last axis running fastest. White is zero, and full colour the largest size. */
function drawImage({pen, box}, values, columns, rows) {
  const peak = values.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-300);
  const image = new ImageData(columns, rows), sheet = document.createElement('canvas');
  values.forEach((value, n) => {
    const share = Math.abs(value) / peak, pixel = (rows - 1 - n % rows) * columns + Math.floor(n / rows);
    const strong = 255 - 130 * share ** 3, middle = 255 - 245 * share, weak = 255 - 225 * Math.sqrt(share);
    image.data.set(value > 0 ? [strong, middle, weak, 255] : [weak, middle + 60 * share, strong, 255], 4 * pixel);
  });
  sheet.width = columns;
  sheet.height = rows;
  sheet.getContext('2d').putImageData(image, 0, 0);
  pen.drawImage(sheet, box.left, box.top, box.width, box.height);
}
